/* A scenario as its orders change it. */
#include "fixture.h"
#include "told.h"

#define ENDLESS "ticks=1000000"

static ct_order_t order(int number, ct_order_kind_t kind, const char *text)
{
    return (ct_order_t){.run = 1, .number = number, .at = 10 * number, .kind = kind, .text = text};
}

/* Puts the result in the place of `*told`, if the order is accepted. */
static ct_status_t tell(const ct_scenario_t *base, ct_told_t **told, ct_order_t next,
                        ct_error_t *error)
{
    ct_told_t *longer;
    CT_TRY(ct_told_new(base, *told, (ct_orders_t){&next, 1}, &longer, error));
    ct_told_destroy(told);
    *told = longer;
    return CT_OK;
}

static ct_order_t mixed_order(int number)
{
    switch (number % 5) {
    case 0:
        return order(number, CT_ORDER_HEAL, number % 10 ? "a1 -> a2" : "all");
    case 1:
        return order(number, CT_ORDER_FAULT, TEXT("{link: a1 -> a2, replay: %d lost}", number % 7));
    case 2:
        return order(number, CT_ORDER_LEADER, TEXT("{v: %d, at: %d}", number, 20000 - number));
    case 3:
        return order(number, CT_ORDER_FAULT, TEXT("{liar: a1, bias: %d}", number));
    default:
        return order(number, CT_ORDER_LEADER, TEXT("{F: [%d, 0], at: 15000}", number));
    }
}

Test(told, orders_one_by_one_give_what_they_give_together_up_to_the_limit)
{
    const ct_scenario_t *base = READ(BASE, ENDLESS, "faults=[{link: all, loss: 0.5}]");
    ct_told_t *told = NULL, *at_once;
    ct_error_t error;
    for (int number = 1; number <= CT_MAX_ORDERS; number++)
        ASSERT_OK(tell(base, &told, mixed_order(number), &error), error);
    cr_assert_eq(tell(base, &told, mixed_order(CT_MAX_ORDERS + 1), &error), CT_ERR_INPUT);
    ASSERT_CONTAINS(error.text, "a run takes 1000 orders at most");

    cr_assert(told->scenario.fault_count == 1 + 400 && told->leader.change_count == 200 + 1);
    const ct_fault_t *last = &told->scenario.faults[400];
    cr_assert(last->from == 9980 && last->until == 10000 && last->bias.data[0] == 998);
    cr_assert_eq(told->fault_orders[399], 998);
    ASSERT_OK(ct_told_new(base, NULL, told->orders, &at_once, &error), error);
    cr_assert_str_eq(fixture_write(&told->scenario, CT_EVERY_NODE),
                     fixture_write(&at_once->scenario, CT_EVERY_NODE));
    ct_told_destroy(&at_once);
    ct_told_destroy(&told);
}

Test(told, a_later_order_neither_reads_the_earlier_again_nor_changes_them)
{
    const ct_scenario_t *base = READ(BASE, ENDLESS);
    ct_told_t *told = NULL, *later;
    ct_error_t error;
    for (int number = 1; number <= 4; number++)
        ASSERT_OK(tell(base, &told, mixed_order(number), &error), error);
    const char *before = fixture_write(&told->scenario, CT_EVERY_NODE);
    const ct_order_t orders[] = {order(5, CT_ORDER_HEAL, "all"), mixed_order(6), mixed_order(7),
                                 mixed_order(8), mixed_order(9)};
    ASSERT_OK(ct_told_new(base, told, (ct_orders_t){orders, 5}, &later, &error), error);
    cr_assert_eq(later->scenario.faults[0].replay.data, told->scenario.faults[0].replay.data);
    ct_told_destroy(&later);
    cr_assert_str_eq(fixture_write(&told->scenario, CT_EVERY_NODE), before);
    ct_told_destroy(&told);
}

Test(told, the_texts_have_a_limit_in_all)
{
    const ct_scenario_t *base = READ(BASE, ENDLESS);
    const char *text = fixture_repeat("{link: all, replay: ", "0 ", 60000, "}");
    ct_told_t *told = NULL;
    ct_error_t error;
    for (int number = 1; number <= 8; number++)
        ASSERT_OK(tell(base, &told, order(number, CT_ORDER_FAULT, text), &error), error);
    cr_assert_eq(tell(base, &told, order(9, CT_ORDER_FAULT, text), &error), CT_ERR_INPUT);
    ASSERT_CONTAINS(error.text, "1024 kB in all");
    ASSERT_OK(tell(base, &told, order(9, CT_ORDER_HEAL, "all"), &error), error);
    ct_told_destroy(&told);
}
