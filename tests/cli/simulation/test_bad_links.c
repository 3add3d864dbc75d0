/* What the observer promises on links that lose, delay and split. */
#include "world.h"

#define TREE                                                                                       \
    WORLD_HEAD "agents: {a1: {hears: [leader]}, a2: {hears: [leader]},\n"                          \
               "         a3: {hears: [a1]}, a4: {hears: [a2]}}\n"
#define RING                                                                                       \
    WORLD_HEAD "agents: {a1: {hears: [leader, a4]}, a2: {hears: [a1]},\n"                          \
               "         a3: {hears: [a2]}, a4: {hears: [a3]}}\n"

#define VISIBLE 0.1 /* The reference swings by 1.4. */

/* Both graphs, under both rules. */
enum { VARIANTS = 4 };

static const char *rule_of(int variant)
{
    return variant % 2 ? "freshest" : "consensus";
}

static world_t variant_new(int variant, const char *old_messages, const char *fault)
{
    return world_new(
        variant / 2 ? RING : TREE, WORLD_RATE,
        SETS(TEXT("defaults.observer={rule: %s, old_messages: %s}", rule_of(variant), old_messages),
             TEXT("faults.0=%s", fault)));
}

static double dropped_share(const world_t *world, int node)
{
    const ct_link_figures_t *link = &world_node(world, node)->inboxes[0].figures;
    return (double)link->dropped / (double)link->sent;
}

static void expect_only_advancing_tracks(const char *fault, double loss)
{
    for (int variant = 0; variant < VARIANTS; variant++) {
        world_t advancing = variant_new(variant, "advance", fault);
        world_t holding = variant_new(variant, "hold", fault);
        world_run(&advancing, 2900);
        world_run(&holding, 2900);
        double error = world_run(&advancing, 3000), held_error = world_run(&holding, 3000);
        cr_assert(error < ON_TRACK, "variant %d: %g", variant, error);
        cr_assert(held_error > VISIBLE, "variant %d: %g", variant, held_error);
        for (int node = 1; node <= 4; node++)
            ASSERT_NEAR(dropped_share(&advancing, node), loss, 0.04);
        world_release(&advancing);
        world_release(&holding);
    }
}

Test(bad_links, tracks_through_loss_and_delay_unless_it_holds_old_messages)
{
    expect_only_advancing_tracks("{link: all, loss: 0.3, delay: [2, 8]}", 0.3);
}

Test(bad_links, tracks_through_ninety_percent_loss_unless_it_holds_old_messages)
{
    expect_only_advancing_tracks("{link: all, loss: 0.9}", 0.9);
}

Test(bad_links, tracks_all_through_a_long_partition_unless_it_holds_old_messages)
{
    const char *fault = "{partition: [a3, a4], from: 500, until: 2500}";
    for (int variant = 0; variant < VARIANTS; variant++) {
        world_t advancing = variant_new(variant, "advance", fault);
        world_t holding = variant_new(variant, "hold", fault);
        world_run(&advancing, 500);
        world_run(&holding, 2400);
        double error = world_run(&advancing, 3000), held_error = world_run(&holding, 2500);
        cr_assert(error < ON_TRACK, "variant %d: %g", variant, error);
        cr_assert(held_error > VISIBLE, "variant %d: %g", variant, held_error);
        cr_assert_eq(world_node(&advancing, 3)->inboxes[0].figures.dropped, 2000);
        world_release(&advancing);
        world_release(&holding);
    }
}

Test(bad_links, those_cut_off_keep_the_old_reference_until_the_partition_heals)
{
    for (int variant = 0; variant < VARIANTS; variant++) {
        world_t world = world_new(variant / 2 ? RING : TREE, WORLD_RATE,
                                  SETS(TEXT("defaults.observer.rule=%s", rule_of(variant)),
                                       "leader.changes.0={at: 600, F: [-2, 0]}",
                                       "faults.0={partition: [a3, a4], from: 500, until: 1000}"));
        world_run(&world, 500);
        while (world.tick < 1500) {
            world_step(&world);
            /* At the healing, consensus on the ring mixes a4's old news into a1 and a2. */
            bool mixing = variant == 2 && world.tick > 1000 && world.tick < 1400;
            for (int node = 1; node <= 4; node++) {
                bool knows = world.tick >= (node <= 2 ? 900 : 1400) && !mixing;
                bool cannot_know = world.tick < (node <= 2 ? 600 : 1000);
                double error = world_error(&world, node, knows ? 2 : 1);
                if ((knows || cannot_know) && !(error < ON_TRACK))
                    cr_assert_fail("variant %d, a%d, tick %d: %g", variant, node, (int)world.tick,
                                   error);
            }
        }
        world_release(&world);
    }
}

Test(bad_links, freshest_is_exact_after_as_many_ticks_as_hops)
{
    enum { LENGTH = 30 };
    const char *text = WORLD_HEAD "agents:\n  a1: {hears: [a2, leader]}\n";
    for (int i = 2; i < LENGTH; i++)
        text = TEXT("%s  a%d: {hears: [a%d, a%d]}\n", text, i, i + 1, i - 1);
    text = TEXT("%s  a%d: {hears: [a%d]}\n", text, LENGTH, LENGTH - 1);

    world_t world = world_new(text, WORLD_RATE, SETS("defaults.observer.rule=freshest"));
    while (world.tick < 2 * LENGTH) {
        world_step(&world);
        for (int hops = 1; hops <= LENGTH; hops++) {
            const ct_estimate_t *own = world_node(&world, hops)->role->estimate;
            double error = world_estimate_error(&world, own, 1);
            cr_assert(world.tick >= hops ? error < 1e-13 : error > VISIBLE, "a%d, tick %d: %g",
                      hops, (int)world.tick, error);
        }
    }
    world_release(&world);

    world = world_new(text, WORLD_RATE, NULL);
    world_run(&world, 2 * LENGTH);
    cr_assert(world_estimate_error(&world, world_node(&world, LENGTH)->role->estimate, 1) > VISIBLE,
              "consensus should be far from done");
    world_release(&world);
}

static bool same_row(const world_t *a, const world_t *b, int node)
{
    const ct_row_t *left = world_node(a, node)->role->row, *right = world_node(b, node)->role->row;
    return memcmp(left->values, right->values, left->count * sizeof(double)) == 0;
}

/* But for the bytes, which depend on what the states hold. */
static bool same_link(const world_t *a, const world_t *b, int node)
{
    ct_link_figures_t left = world_node(a, node)->inboxes[0].figures;
    ct_link_figures_t right = world_node(b, node)->inboxes[0].figures;
    left.bytes = right.bytes;
    return memcmp(&left, &right, sizeof left) == 0;
}

/* Holding old messages makes every loss and delay show in the trace. The other links have faults
 * too, whose draws must not shift. */
Test(bad_links, a_fault_on_one_link_leaves_the_others_untouched)
{
    const char *hold = "defaults.observer.old_messages=hold";
    const char *everywhere = "{link: all, loss: 0.2, delay: [0, 3], duplicate: 0.1}";
    const char *extra = "{link: leader -> a1, loss: 0.5, burst: 4, delay: [1, 5]}";
    const char *lists[][2] = {{"", extra},
                              {everywhere, TEXT("%s, %s", extra, everywhere)},
                              {everywhere, TEXT("%s, %s", everywhere, extra)}};
    for (int i = 0; i < CT_COUNT(lists); i++) {
        world_t before = world_new(TREE, WORLD_RATE, SETS(hold, TEXT("faults=[%s]", lists[i][0])));
        world_t after = world_new(TREE, WORLD_RATE, SETS(hold, TEXT("faults=[%s]", lists[i][1])));
        while (after.tick < 300) {
            world_step(&before);
            world_step(&after);
            cr_assert(same_row(&before, &after, 2) && same_row(&before, &after, 4));
            for (int node = 2; node <= 4; node++)
                cr_assert(same_link(&before, &after, node), "list %d, a%d", i, node);
        }
        cr_assert(!same_link(&before, &after, 1) && !same_row(&before, &after, 1));
        world_release(&before);
        world_release(&after);
    }
}
