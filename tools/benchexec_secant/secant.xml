<?xml version="1.0"?>
<!DOCTYPE benchmark PUBLIC "+//IDN sosy-lab.org//DTD BenchExec benchmark 3.0//EN" "https://www.sosy-lab.org/benchexec/benchmark-3.0.dtd">
<!-- Eager against lazy refinement. Point the include pattern at your own files. -->
<benchmark tool="benchexec_secant.secant_tool" walltimelimit="10 s">
  <option>--stats=json</option>
  <rundefinition name="eager"><option>--refine=eager</option></rundefinition>
  <rundefinition name="lazy"><option>--refine=lazy</option></rundefinition>
  <tasks name="examples">
    <include>../../examples/*.smt2</include>
  </tasks>
  <columns>
    <column title="pivots">simplex.pivots</column>
    <column title="boxes">boxes.boxes</column>
    <column title="eager tangents">lemmas.tangent.partial</column>
  </columns>
</benchmark>
