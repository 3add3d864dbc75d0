/* Saving gains, and resuming from them. */
#include "allocations.h"
#include "cart.h"
#include "expect.h"

#include <stdio.h>

typedef struct {
    size_t size;
    unsigned char bytes[1 << 15];
} saved_t;

static saved_t saved;
static const cart_t plain = {.measured = 2};

static cotrack_controller_t *controller_for(cotrack_task_t task, int history)
{
    cotrack_controller_t *controller;
    OK(cotrack_controller_new_for_rig(&task, NULL, &(cotrack_rig_t){.history = history},
                                      &controller, &error));
    return controller;
}

static void save_and_destroy(cotrack_controller_t *controller)
{
    long before = allocations();
    saved.size = cotrack_controller_save(controller, saved.bytes, sizeof saved.bytes);
    long made = allocations() - before;
    cr_assert(made == 0 && saved.size > 0 && saved.size <= sizeof saved.bytes);
    cotrack_controller_destroy(&controller);
}

static cotrack_controller_t *resumed(cotrack_task_t task, int history)
{
    cotrack_controller_t *controller = controller_for(task, history);
    OK(cotrack_controller_resume(controller, saved.bytes, saved.size, &error));
    return controller;
}

/* Learns, then meets a load, and is saved. Returns the cart as it then is. */
static cart_t save_after_a_run(cart_t cart, int history)
{
    cotrack_controller_t *controller = controller_for(cart_task(&cart), history);
    cart_follow(controller, &cart, 2000);
    cart.load = 0.3;
    cart_follow(controller, &cart, 1500);
    save_and_destroy(controller);
    return cart;
}

Test(saving, a_resumed_controller_goes_on_cancelling_a_load_and_can_relearn)
{
    for (int seed = 0; seed < 6; seed++) {
        cart_t cart =
            save_after_a_run((cart_t){.measured = 2, .noise = seed % 2 * 0.005, .seed = seed}, 1);
        cotrack_controller_t *controller = resumed(cart_task(&cart), 1);
        cr_assert_eq(cotrack_controller_phase(controller), COTRACK_TRACKING);
        double bound = 3 * cart.noise + 1e-8;
        ASSERT_NEAR(cart_follow(controller, &cart, 30), 0, bound);
        cart.reversed = true;
        cart_follow(controller, &cart, 3000);
        ASSERT_NEAR(cart_follow(controller, &cart, 100), 0, bound);
        cr_assert_gt(cotrack_controller_progress(controller)->relearned, 0);
        cotrack_controller_destroy(&controller);
    }
}

Test(saving, a_swaying_load_stays_cancelled_before_the_other_thread_has_done_anything)
{
    cart_t cart = plain;
    cotrack_task_t task = cart_task(&cart);
    cotrack_controller_t *controller;
    OK(cotrack_controller_new_for_rig(&task, NULL, &(cotrack_rig_t){.no_relearning = true},
                                      &controller, &error));
    cart_follow(controller, &cart, 100);
    for (int t = 0; t < 1030; t++) {
        if (t == 1000) {
            double expected = cotrack_controller_progress(controller)->disturbance[1];
            save_and_destroy(controller);
            OK(cotrack_controller_new(&task, &(cotrack_controller_options_t){.learns_apart = true},
                                      &controller, &error));
            OK(cotrack_controller_resume(controller, saved.bytes, saved.size, &error));
            cr_assert_eq(cotrack_controller_progress(controller)->disturbance[1], expected);
        }
        cart.load = 0.3 + 0.2 * sin(0.05 * t);
        double miss = cart_follow(controller, &cart, 1);
        cr_assert(t < 999 || miss <= 1e-8, "tick %d: %g", t, miss);
    }
    cotrack_controller_destroy(&controller);
}

Test(saving, one_that_was_still_refining_follows_at_once_and_refines_again)
{
    cart_t cart = {.measured = 2, .noise = 0.005};
    cotrack_controller_t *controller = controller_for(cart_task(&cart), 1);
    while (cart.tick < 1000 && !cotrack_controller_progress(controller)->following)
        cart_follow(controller, &cart, 1);
    save_and_destroy(controller);
    controller = resumed(cart_task(&cart), 1);
    cr_assert(cotrack_controller_progress(controller)->following);
    cr_assert_eq(cotrack_controller_phase(controller), COTRACK_REFINING);
    cart_follow(controller, &cart, 2000);
    cr_assert_eq(cotrack_controller_phase(controller), COTRACK_TRACKING);
    cotrack_controller_destroy(&controller);
}

Test(saving, a_resumed_controller_saves_the_same_bytes)
{
    cart_t cart =
        save_after_a_run((cart_t){.measured = 1, .delay = 1, .noise = 0.005}, COTRACK_AUTO);
    saved_t first = saved;
    save_and_destroy(resumed(cart_task(&cart), COTRACK_AUTO));
    cr_assert(saved.size == first.size && memcmp(saved.bytes, first.bytes, first.size) == 0);
}

Test(saving, a_controller_starts_from_a_learner_that_knew_no_leader)
{
    for (int delay = 0; delay < 3; delay++) {
        cart_t cart = {.measured = 2, .delay = delay};
        cotrack_learner_t *learner;
        OK(cotrack_learner_new_with_history(&(cotrack_task_t){.states = 2, .inputs = 1},
                                            COTRACK_AUTO, &learner, &error));
        cart_log(learner, cart, 200);
        cr_assert_eq(cotrack_learner_save(learner, NULL, 0), 0);
        OK(cotrack_learner_solve(learner, NULL, NULL, &error));
        saved.size = cotrack_learner_save(learner, saved.bytes, sizeof saved.bytes);
        cotrack_controller_t *controller = resumed(cart_task(&cart), COTRACK_AUTO);
        for (int t = 0; t < 300; t++) {
            cart_follow(controller, &cart, 1);
            cr_assert(cotrack_controller_phase(controller) == COTRACK_TRACKING &&
                      cotrack_controller_progress(controller)->following);
        }
        ASSERT_NEAR(cart_follow(controller, &cart, 50), 0, 1e-8);
        cr_assert_eq(cotrack_controller_gains(controller)->K[0],
                     cotrack_learner_gains(learner)->K[0]);
        cotrack_controller_destroy(&controller);
        cotrack_learner_destroy(&learner);
    }
}

Test(saving, another_offset_gets_its_own_feedforward)
{
    cart_t cart = save_after_a_run(plain, 1);
    cotrack_task_t task = cart_task(&cart);
    task.offset = (double[]){2};
    cotrack_controller_t *controller = resumed(task, 1);
    cr_assert_null(cotrack_controller_gains(controller)->T);
    cart_follow(controller, &cart, 600);
    ASSERT_NEAR(cart_follow(controller, &cart, 50), 2, 1e-8);
    cotrack_controller_destroy(&controller);
}

Test(saving, nothing_is_written_without_gains_or_without_room)
{
    cart_t cart = plain;
    cotrack_controller_t *controller = controller_for(cart_task(&cart), 1);
    cr_assert_eq(cotrack_controller_save(controller, saved.bytes, sizeof saved.bytes), 0);
    cart_follow(controller, &cart, 50);
    size_t size = cotrack_controller_save(controller, NULL, 0);
    cr_assert(size > 0 && cotrack_controller_save(controller, saved.bytes, size - 1) == size);
    cr_assert_eq(saved.bytes[0], 0);
    cotrack_controller_destroy(&controller);
}

static void expect_refused(cotrack_controller_t *controller, const char *message)
{
    cr_assert_eq(cotrack_controller_resume(controller, saved.bytes, saved.size, &error),
                 COTRACK_ERROR_INPUT);
    ASSERT_CONTAINS(error.text, message);
    cotrack_controller_destroy(&controller);
}

Test(saving, gains_for_another_task_or_a_running_controller_are_refused)
{
    cart_t cart = save_after_a_run((cart_t){.measured = 2, .delay = 1}, 2);
    cotrack_task_t task = cart_task(&cart), other = task;
    expect_refused(controller_for(task, 1), "need a `history` of 2");
    expect_refused(resumed(task, 2), "only once");
    cotrack_controller_t *running = controller_for(task, 2);
    cart_follow(running, &cart, 1);
    expect_refused(running, "before its first step");
    other.R = (double[]){1.001};
    expect_refused(controller_for(other, 2), "another R");
    other.Q = (double[]){1, 0, 0, 2};
    expect_refused(controller_for(other, 2), "another Q");
    other.states = 1;
    expect_refused(controller_for(other, 2), "for 2 states and 1 inputs, but the task has 1 and 1");
}

Test(saving, every_flipped_bit_and_every_wrong_size_is_refused_and_changes_nothing)
{
    save_after_a_run(plain, 1);
    cotrack_controller_t *controller = controller_for(cart_task(&plain), 1);
    int accepted = cotrack_controller_resume(controller, NULL, 99, NULL) != COTRACK_ERROR_INPUT;
    for (size_t bit = 0; bit < 8 * saved.size; bit++) {
        saved.bytes[bit / 8] ^= 1 << bit % 8;
        accepted += cotrack_controller_resume(controller, saved.bytes, saved.size, NULL) !=
                    COTRACK_ERROR_INPUT;
        saved.bytes[bit / 8] ^= 1 << bit % 8;
    }
    for (size_t size = 0; size < saved.size + 20; size++)
        if (size != saved.size)
            accepted += cotrack_controller_resume(controller, saved.bytes, size, NULL) !=
                        COTRACK_ERROR_INPUT;
    cr_assert_eq(accepted, 0);
    OK(cotrack_controller_resume(controller, saved.bytes, saved.size, &error));
    cotrack_controller_destroy(&controller);
}

/* Changes a word, and puts the checksum right, as a faulty writer would. */
static void rewrite(size_t at, uint64_t word)
{
    uint64_t hash = 14695981039346656037U;
    for (int i = 0; i < 8; i++)
        saved.bytes[at + i] = (unsigned char)(word >> 8 * i);
    for (size_t i = 0; i < saved.size - 8; i++)
        hash = (hash ^ saved.bytes[i]) * 1099511628211U;
    for (int i = 0; i < 8; i++)
        saved.bytes[saved.size - 8 + i] = (unsigned char)(hash >> 8 * i);
}

Test(saving, nonsense_under_a_good_checksum_is_refused_or_gives_finite_inputs)
{
    static const uint64_t words[] = {0, 1, 3, INT32_MAX, INT64_MAX, 0x7FE0000000000000, UINT64_MAX};
    cart_t start = save_after_a_run(plain, 1);
    saved_t good = saved;
    for (size_t at = 8; at < good.size - 8; at += 8)
        for (int i = 0; i < CT_COUNT(words); i++) {
            cart_t cart = start;
            saved = good;
            rewrite(at, words[i]);
            cotrack_controller_t *controller = controller_for(cart_task(&cart), 1);
            if (cotrack_controller_resume(controller, saved.bytes, saved.size, NULL) == COTRACK_OK)
                cart_follow(controller, &cart, 3);
            cr_assert(isfinite(cart.pending[0]), "word %zu, case %d", at / 8, i);
            cotrack_controller_destroy(&controller);
        }
    saved = good;
    rewrite(8, 2);
    expect_refused(controller_for(cart_task(&plain), 1), "saved in format 2");
}

/* The file is from save_after_a_run(plain, 1), on x86-64. */
Test(saving, released_gains_resume_whole)
{
    cart_t cart = save_after_a_run(plain, 1);
    FILE *file = fopen(CT_SOURCE_DIR "/tests/released/0.2/library/cart.gains", "rb");
    cr_assert_not_null(file);
    saved.size = fread(saved.bytes, 1, sizeof saved.bytes, file);
    fclose(file);
    cotrack_controller_t *controller = resumed(cart_task(&cart), 1);
    ASSERT_NEAR(cart_follow(controller, &cart, 30), 0, 1e-8);
    cotrack_controller_destroy(&controller);
}
