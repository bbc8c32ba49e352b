// Calls every function of secant.h, rightly and wrongly. Prints nothing unless a check fails.
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <secant.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (printf("line %d: %s (%s)\n", __LINE__, #condition, secant_error_message()), exit(1)))
#define OK(call) CHECK((call) == SECANT_OK)
#define FAILS(has_failed, code, part) \
    CHECK((has_failed) && secant_error_code() == (code) && strstr(secant_error_message(), part))
#define LIST(...) ((const secant_term *[]){__VA_ARGS__})

static secant_term *kept[200];
static size_t kept_count;

// Keeps a term until the end.
static secant_term *keep(secant_term *term) {
    CHECK(term && kept_count < sizeof kept / sizeof *kept);
    return kept[kept_count++] = term;
}

static secant_term *number(const char *digits) { return keep(secant_number(digits)); }
static secant_term *real(const char *name) { return keep(secant_variable(name, "Real")); }
static secant_term *op(const secant_term *a, const char *name, const secant_term *b) {
    return keep(secant_apply2(name, a, b));
}

// Frees the text.
static bool is(char *text, const char *expected) {
    bool is_same = text && strcmp(text, expected) == 0;
    secant_string_free(text);
    return is_same;
}

static secant_answer check(secant_solver *solver) {
    secant_answer answer;
    OK(secant_check(solver, 0, NULL, &answer));
    return answer;
}

static void terms(void) {
    CHECK(is(secant_term_text(op(real("x"), "+", number("-0.25"))), "(+ x (- (/ 1.0 4.0)))"));
    CHECK(secant_term_same(number("2/4"), keep(secant_double(0.5))));
    CHECK(!secant_term_same(number("0.1"), keep(secant_double(0.1))));
    CHECK(secant_term_same(number("-7"), keep(secant_int(-7))));
    secant_term *less = op(real("x"), "<", real("y"));
    secant_term *swapped = keep(secant_substitute(less, 2, LIST(real("x"), real("y")), LIST(real("y"), real("x"))));
    CHECK(is(secant_term_text(swapped), "(< y x)"));
}

static void values(void) {
    secant_solver *solver = secant_solver_new();
    secant_term *x = real("x");
    secant_term *u = keep(secant_variable("u", "Thing"));
    secant_function *f = secant_function_new("f", 1, (const char *[]){"Thing"}, "Real");
    secant_term *fu = keep(secant_function_call(f, 1, LIST(u)));
    secant_function_free(f);
    OK(secant_push(solver));
    OK(secant_assert(solver, op(keep(secant_apply1("cos", x)), "=", x)));
    OK(secant_assert(solver, op(op(number("3"), "*", fu), "=", number("1"))));
    CHECK(check(solver) == SECANT_SAT);
    secant_model *model = secant_get_model(solver);
    double value;
    OK(secant_get_statistic(solver, "queries", &value));
    CHECK(value == 1);
    OK(secant_pop(solver, 1));
    secant_solver_free(solver);

    OK(secant_model_double(model, x, &value));
    CHECK(value == 0.7390851332151607);
    char *low, *high;
    OK(secant_model_bounds(model, fu, 10, &low, &high));
    CHECK(is(low, "1/3") && is(high, "1/3"));
    OK(secant_model_bounds(model, x, 200, &low, &high));
    bool holds;
    OK(secant_model_bool(model, keep(secant_apply("<", 3, LIST(number(low), x, number(high)))), &holds));
    CHECK(holds);
    secant_string_free(low);
    secant_string_free(high);
    CHECK(is(secant_model_element(model, u), "(as @Thing_0 Thing)"));
    FAILS(secant_model_bool(model, x, &holds), SECANT_ERROR_SORT, "not a formula");
    FAILS(secant_model_double(model, x, NULL), SECANT_ERROR_ARGUMENT, "`value` is NULL");
    secant_model_free(model);
}

static void cores_objectives_and_quantifiers(void) {
    secant_solver *solver = secant_solver_new();
    secant_term *x = real("x"), *y = real("y");
    const secant_term *assumed[] = {op(x, ">", number("2")), op(y, ">", number("0")), op(x, "<", number("1"))};
    secant_answer answer;
    bool is_in_core[3];
    OK(secant_set_option(solver, "minimize-cores", "true"));
    OK(secant_check(solver, 3, assumed, &answer));
    OK(secant_get_core(solver, 3, assumed, is_in_core));
    CHECK(answer == SECANT_UNSAT && is_in_core[0] && !is_in_core[1] && is_in_core[2]);
    FAILS(!secant_get_model(solver), SECANT_ERROR_STATE, "was unsat");

    char *low, *high;
    OK(secant_assert(solver, op(x, ">=", number("3/2"))));
    OK(secant_minimize(solver, x));
    OK(secant_maximize(solver, y));
    CHECK(check(solver) == SECANT_SAT);
    OK(secant_get_optimum(solver, 0, &low, &high));
    CHECK(is(low, "3/2") && is(high, "3/2"));
    OK(secant_get_optimum(solver, 1, &low, &high));
    CHECK(is(low, "oo") && is(high, "oo"));
    FAILS(secant_get_optimum(solver, 2, &low, &high), SECANT_ERROR_STATE, "no such objective");

    OK(secant_reset(solver));
    OK(secant_assert(solver, keep(secant_exists(1, LIST(x), op(x, ">", y)))));
    CHECK(check(solver) == SECANT_SAT);
    OK(secant_assert(solver, keep(secant_forall(1, LIST(x), op(x, ">", y)))));
    char *script = secant_solver_text(solver);
    OK(secant_reset(solver));
    OK(secant_load(solver, script));
    CHECK(check(solver) == SECANT_UNSAT);
    secant_string_free(script);
    secant_solver_free(solver);
}

static atomic_bool is_answered;

static void *keep_interrupting(void *solver) {
    while (!is_answered) {
        OK(secant_interrupt(solver));
    }
    return NULL;
}

static void interruption(void) {
    secant_solver *solver = secant_solver_new();
    // A product of two large primes, which no search factors.
    OK(secant_load(solver, "(declare-const p Int) (declare-const q Int) (assert (< 1 p q))"
                           "(assert (= (* p q) (* 5991810554633396517767024967580894321153 "
                           "671998030559713968361666935769)))"));
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, keep_interrupting, solver) == 0);
    CHECK(check(solver) == SECANT_UNKNOWN);
    is_answered = true;
    CHECK(pthread_join(thread, NULL) == 0);
    CHECK(is(secant_reason_unknown(solver), "interrupted"));
    OK(secant_interrupt(solver));
    OK(secant_reset(solver));
    CHECK(check(solver) == SECANT_SAT);
    secant_solver_free(solver);
}

static void mistakes(void) {
    secant_solver *solver = secant_solver_new();
    secant_term *x = real("x");
    double value;
    FAILS(!secant_double(NAN), SECANT_ERROR_ARGUMENT, "NaN");
    FAILS(!secant_number("1/0"), SECANT_ERROR_ARGUMENT, "denominator");
    const char *malformed[] = {"", "-", "1e3", "1/-2", "1.2.3", "1_0", "--1", "."};
    for (size_t i = 0; i < sizeof malformed / sizeof *malformed; i++) {
        FAILS(!secant_number(malformed[i]), SECANT_ERROR_ARGUMENT, "not a number");
    }
    FAILS(!secant_variable("\xff", "Real"), SECANT_ERROR_ARGUMENT, "UTF-8");
    FAILS(!secant_variable(NULL, "Real"), SECANT_ERROR_ARGUMENT, "`name` is NULL");
    FAILS(!secant_apply1("sine", x), SECANT_ERROR_ARGUMENT, "no operator `sine`");
    FAILS(!secant_apply1("not", x), SECANT_ERROR_SORT, "needs sort Bool as argument 1, not Real");
    FAILS(!secant_apply("ite", 0, NULL), SECANT_ERROR_SORT, "takes 3 arguments");
    FAILS(!secant_apply("+", 2, NULL), SECANT_ERROR_ARGUMENT, "`args` is NULL");
    FAILS(!secant_apply2("+", x, NULL), SECANT_ERROR_ARGUMENT, "`args[1]` is NULL");
    FAILS(!secant_forall(1, LIST(number("1")), op(x, "=", x)), SECANT_ERROR_SORT, "only variables");
    FAILS(secant_assert(solver, x), SECANT_ERROR_SORT, "must be of sort Bool");
    FAILS(secant_push(NULL), SECANT_ERROR_ARGUMENT, "`solver` is NULL");
    FAILS(secant_pop(solver, 1), SECANT_ERROR_STATE, "cannot pop");
    FAILS(secant_set_option(solver, "jobs", "0"), SECANT_ERROR_ARGUMENT, "from 1 to");
    FAILS(secant_load(solver, "(assert false)\n(assert y)"), SECANT_ERROR_PARSE, "line 2 column 9");
    FAILS(secant_get_statistic(solver, "joy", &value), SECANT_ERROR_ARGUMENT, "`joy`");
    FAILS(!secant_reason_unknown(solver), SECANT_ERROR_STATE, "no reason");
    CHECK(check(solver) == SECANT_SAT);
    secant_solver_free(solver);
    secant_solver_free(NULL);
    secant_model_free(NULL);
    secant_term_free(NULL);
    secant_string_free(NULL);
}

int main(void) {
    CHECK(strcmp(secant_version(), VERSION) == 0);
    terms();
    values();
    cores_objectives_and_quantifiers();
    interruption();
    mistakes();
    while (kept_count > 0) {
        secant_term_free(kept[--kept_count]);
    }
    return 0;
}
