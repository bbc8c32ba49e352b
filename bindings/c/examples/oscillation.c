// Finds a time at which exp(-t/4) sin(3t) = 1/2, and proves that there is none after t = 3.
#include <stdio.h>
#include <stdlib.h>

#include <secant.h>

static void need(bool has_succeeded) {
    if (!has_succeeded) {
        fprintf(stderr, "error %d: %s\n", secant_error_code(), secant_error_message());
        exit(1);
    }
}

int main(void) {
    secant_solver *solver = secant_solver_new();
    need(secant_load(solver, "(declare-const t Real)"
                             "(assert (<= 0.7 t))"
                             "(assert (= (* (exp (/ t (- 4))) (sin (* 3 t))) 0.5))") == SECANT_OK);

    // The script's t, by its name.
    secant_term *t = secant_variable("t", "Real");
    secant_term *one = secant_int(1);
    secant_term *three = secant_int(3);
    secant_term *early = secant_apply2("<", t, one);
    secant_term *late = secant_apply2(">", t, three);
    need(early && late);

    secant_answer answer;
    const secant_term *assumption = early;
    need(secant_check(solver, 1, &assumption, &answer) == SECANT_OK);
    if (answer == SECANT_SAT) {
        secant_model *model = secant_get_model(solver);
        double time;
        need(secant_model_double(model, t, &time) == SECANT_OK);
        printf("t = %.9f\n", time);
        secant_model_free(model);
    }

    need(secant_assert(solver, late) == SECANT_OK);
    need(secant_check(solver, 0, NULL, &answer) == SECANT_OK);
    puts(answer == SECANT_UNSAT ? "never after t = 3" : "not proved");

    secant_term_free(late);
    secant_term_free(early);
    secant_term_free(three);
    secant_term_free(one);
    secant_term_free(t);
    secant_solver_free(solver);
    return 0;
}
