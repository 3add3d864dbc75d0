/* Plants that act late or are only partly measured, through the public header. */
#include "allocations.h"
#include "cart.h"
#include "expect.h"

Test(history, a_controller_tracks_through_a_delay_or_from_an_output_and_cancels_a_load)
{
    for (int seed = 0; seed < 16; seed++) {
        cart_t cart = {
            .measured = 1 + seed % 2, .delay = seed / 2 % 2 * 2 + seed % 2, .seed = seed};
        cart.noise = seed / 4 % 2 * 0.005;
        cotrack_task_t task = cart_task(&cart);
        cotrack_rig_t rig = {.history = seed < 8 ? COTRACK_AUTO : 6};
        cotrack_controller_t *controller;
        OK(cotrack_controller_new_for_rig(&task, NULL, &rig, &controller, &error));
        long before = allocations();
        cart_follow(controller, &cart, 2000);
        cart.load = 0.3;
        cart_follow(controller, &cart, 1200);
        double rms = cart_follow(controller, &cart, 300);
        long made = allocations() - before;
        const cotrack_gains_t *gains = cotrack_controller_gains(controller);
        cr_assert(rms <= 3 * cart.noise + 1e-8, "seed %d: %g: %s", seed, rms, gains->message);
        cr_assert(gains->usable && made == 0, "seed %d: %s", seed, gains->message);
        cr_assert_eq(cotrack_controller_progress(controller)->relearned, 0, "seed %d", seed);
        if (seed < 4) /* The position answers the input a tick later than the speed does. */
            cr_assert_eq(gains->history, cart.delay + 1 + (cart.measured == 1), "seed %d", seed);
        cotrack_controller_destroy(&controller);
    }
}

static const cotrack_gains_t *learn_log(cotrack_learner_t **learner, cart_t cart, int history)
{
    cotrack_task_t task = cart_task(&cart);
    OK(cotrack_learner_new_with_history(&task, history, learner, &error));
    cart_log(*learner, cart, 400);
    OK(cotrack_learner_solve(*learner, NULL, NULL, &error));
    return cotrack_learner_gains(*learner);
}

Test(history, a_misfit_that_a_longer_one_explains_names_the_option_and_sensor_noise_does_not)
{
    for (int seed = 0; seed < 12; seed++) {
        int level = seed / 4;
        cart_t cart = {.measured = 2, .delay = seed % 4, .noise = level * 0.01, .seed = seed};
        cotrack_learner_t *learner;
        const cotrack_gains_t *gains = learn_log(&learner, cart, 1);
        bool named = strstr(gains->message, "a `history` of COTRACK_AUTO");
        cr_assert_eq(named, cart.delay > 0, "seed %d: %s", seed, gains->message);
        cotrack_learner_destroy(&learner);
    }
}

Test(history, one_past_the_limit_is_refused)
{
    cotrack_learner_t *learner;
    cotrack_task_t task = {.states = 3, .inputs = 1};
    for (int history = -2; history < 200; history += 131) {
        cr_assert_eq(cotrack_learner_new_with_history(&task, history, &learner, &error),
                     COTRACK_ERROR_INPUT);
        ASSERT_CONTAINS(error.text, "history must be from 1 to 128");
    }
}
