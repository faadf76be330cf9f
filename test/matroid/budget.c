/* The budget, against the axioms of a matroid. */
#include "api/call.h"

#include "check.h"

enum { BITS = 9, SETS = 1 << BITS };

static bool is_independent(const budget *rules, selection *set, unsigned bits) {
    selection_clear(set);
    for (size_t c = 0; c < BITS; c++) {
        if (bits >> c & 1U && !budget_admits(rules, set, c))
            return false;
        if (bits >> c & 1U)
            selection_add(set, c);
    }
    return true;
}

static void assert_matroid(const bool independent[SETS]) {
    assert_true(independent[0]);
    for (unsigned small = 0; small < SETS; small++) {
        unsigned growth = 0;
        for (unsigned e = 1; e < SETS && independent[small]; e *= 2) {
            assert_true(independent[small & ~e]);
            growth |= !(small & e) && independent[small | e] ? e : 0;
        }
        for (unsigned large = 0; large < SETS && independent[small]; large++)
            if (independent[large] && __builtin_popcount(large) > __builtin_popcount(small))
                assert_true(large & growth);
    }
}

TEST(the_budget_is_a_matroid) {
    random_stream stream = {64};
    for (size_t trial = 0; trial < 24; trial++) {
        size_t budgets[] = {random_below(&stream, 4), random_below(&stream, 4), 3};
        unsigned char mask[BITS];
        for (size_t c = 0; c < BITS; c++)
            mask[c] = random_below(&stream, 5) > 0;
        scenario p = {{.n = 1, .m = 3},
                      3,
                      1 + trial % 3,
                      trial & 4 ? 3 : 0,
                      trial & 8 ? budgets : NULL,
                      .mask = trial & 16 ? mask : NULL};
        call frame;
        context *ctx = call_begin(&frame, NULL, NULL);
        budget rules;
        ss_options *options = check_options(&p);
        request asked = options->given;
        asked.horizon = 3;
        asked.sparsity = p.sparsity;
        assert_int_equal(budget_create(ctx, &(plant){.n = 1, .m = 3}, &asked, &rules), SS_OK);
        ss_options_destroy(options);
        selection set = selection_take_like(ctx, &rules.allowed);
        bool independent[SETS];
        for (unsigned bits = 0; bits < SETS; bits++) {
            double weights[BITS];
            for (unsigned c = 0; c < BITS; c++)
                weights[c] = bits >> c & 1U;
            independent[bits] = is_independent(&rules, &set, bits);
            assert_int_equal(independent[bits], oracle_keeps_budget(&p, weights));
        }
        assert_matroid(independent);
        call_end(&frame, SS_OK);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_budget_is_a_matroid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
