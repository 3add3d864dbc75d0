/* The test plays the plant, on the same thread, against an agent's end that never blocks. */
#include "duration.h"
#include "expect.h"
#include "plant.pb-c.h"
#include "process.h"
#include "scratch.h"
#include "signals.h"
#include "socket_plant.h"

#include <signal.h>
#include <zmq.h>

static ct_error_t error;
static const char *endpoint;
static void *context, *server;
static ct_plant_t *plant;
static double x[2];
static int64_t period_ns;

typedef struct {
    int64_t tick;
    size_t inputs;
    double u;
} heard_t;

static void start_server(void)
{
    context = zmq_ctx_new();
    server = zmq_socket(context, ZMQ_REP);
    zmq_setsockopt(server, ZMQ_LINGER, &(int){0}, sizeof(int));
    cr_assert_eq(zmq_bind(server, endpoint), 0);
}

static void stop_server(void)
{
    if (!context)
        return;
    zmq_close(server);
    zmq_ctx_term(context);
    context = NULL;
}

static void open_plant(double timeout_s, bool waits)
{
    ct_socket_plant_options_t options = {"a1", endpoint, 2, 1, timeout_s, waits, period_ns};
    ASSERT_OK(ct_socket_plant_new(&options, &plant, &error), error);
}

static void set_up(void)
{
    endpoint = TEXT("tcp://127.0.0.1:%d", free_port());
}

static void tear_down(void)
{
    if (plant)
        plant->destroy(plant);
    plant = NULL;
    stop_server();
}

TestSuite(socket_plant, .init = set_up, .fini = tear_down);

/* The next request. Meanwhile the agent measures at `tick`, and must get nothing. */
static heard_t hear(int64_t tick)
{
    uint8_t bytes[64];
    int size = -1;
    WAIT_UNTIL(30, plant->measure(plant, tick, x, &error) != CT_READING_NONE ||
                       (size = zmq_recv(server, bytes, sizeof bytes, ZMQ_DONTWAIT)) >= 0);
    cr_assert(size >= 0, "a reading came before its request was answered");
    Cotrack__PlantRequest *request = cotrack__plant_request__unpack(NULL, (size_t)size, bytes);
    heard_t heard = {(int64_t)request->tick, request->n_u, request->n_u ? request->u[0] : 0};
    cotrack__plant_request__free_unpacked(request, NULL);
    return heard;
}

static void say(ct_mat_t state, const char *problem)
{
    Cotrack__PlantReply reply = COTRACK__PLANT_REPLY__INIT;
    reply.x = state.data;
    reply.n_x = (size_t)state.rows;
    reply.error = (char *)problem;
    uint8_t bytes[128];
    zmq_send(server, bytes, cotrack__plant_reply__pack(&reply, bytes), 0);
}

static ct_reading_t await_reading(int64_t tick)
{
    ct_reading_t reading;
    WAIT_UNTIL(30, (reading = plant->measure(plant, tick, x, &error)) != CT_READING_NONE);
    return reading;
}

/* Leaves the plant asked for its first state. */
static void begin(void)
{
    open_plant(60, false);
    start_server();
    cr_assert_eq(hear(0).inputs, 0);
}

/* Leaves the plant holding the input 5 of tick 0, unanswered. Retries of the read are answered. */
static void begin_with_input(void)
{
    begin();
    say(MAT(2, 1, 1, 2), "");
    cr_assert_eq(await_reading(0), CT_READING_AFTER_GAP);
    plant->apply(plant, 0, (double[]){5});
    heard_t heard;
    while ((heard = hear(1)).inputs == 0)
        say(MAT(2, 1, 1, 2), "");
    cr_assert(heard.tick == 0 && heard.inputs == 1 && heard.u == 5);
}

Test(socket_plant, a_timely_answer_follows_the_last_reading)
{
    begin_with_input();
    say(MAT(2, 1, 3, 4), "");
    cr_assert_eq(await_reading(1), CT_READING_NEXT);
    ASSERT_MAT_NEAR(ct_mat_view(x, 2, 1), MAT(2, 1, 3, 4), 0);
}

Test(socket_plant, a_late_answer_is_a_gap)
{
    begin_with_input();
    say(MAT(2, 1, 3, 4), "");
    cr_assert_eq(await_reading(2), CT_READING_AFTER_GAP);
}

Test(socket_plant, a_retry_repeats_its_tick_and_its_answer_is_not_taken_for_the_next)
{
    begin_with_input();
    double until = seconds_now() + 0.6; /* The first retry is due after half a second. */
    WAIT_UNTIL(30, seconds_now() > until);
    cr_assert_eq(plant->measure(plant, 1, x, &error), CT_READING_NONE);
    say(MAT(2, 1, 3, 4), "");
    cr_assert_eq(await_reading(1), CT_READING_NEXT);

    plant->apply(plant, 1, (double[]){6});
    heard_t heard = hear(2);
    cr_assert(heard.tick == 0 && heard.u == 5);
    for (; heard.tick == 0; heard = hear(2))
        say(MAT(2, 1, 3, 4), "");
    say(MAT(2, 1, 7, 8), "");
    cr_assert_eq(await_reading(2), CT_READING_NEXT);
    cr_assert_eq(x[0], 7);
}

static void expect_fresh_start(int64_t tick)
{
    cr_assert_eq(hear(tick).inputs, 0);
    say(MAT(2, 1, 9, 9), "");
    cr_assert_eq(await_reading(tick), CT_READING_AFTER_GAP);
    cr_assert_eq(x[0], 9);
}

Test(socket_plant, a_plant_that_dies_holding_an_input_is_not_sent_it_again)
{
    begin_with_input();
    stop_server();
    start_server();
    expect_fresh_start(1);
}

Test(socket_plant, a_plant_restarted_between_ticks_gets_no_input_meant_for_the_old_one)
{
    begin_with_input();
    say(MAT(2, 1, 3, 4), "");
    cr_assert_eq(await_reading(1), CT_READING_NEXT);
    stop_server();
    start_server();
    plant->apply(plant, 1, (double[]){6});
    expect_fresh_start(2);
}

/* The periods are long, so that only the ticks make a state stale. */
Test(socket_plant, in_real_time_a_state_that_waited_for_us_is_read_again)
{
    period_ns = 100 * CT_SECOND;
    begin_with_input();
    say(MAT(2, 1, 3, 4), "");
    double until = seconds_now() + 0.3; /* Nothing but a look could tell that it has arrived. */
    WAIT_UNTIL(30, seconds_now() > until);
    expect_fresh_start(50);
    cr_assert(plant->displaced);
}

Test(socket_plant, in_real_time_one_missed_tick_costs_no_other)
{
    period_ns = 100 * CT_SECOND;
    begin_with_input();
    say(MAT(2, 1, 3, 4), "");
    cr_assert_eq(await_reading(3), CT_READING_AFTER_GAP);
    cr_assert(x[0] == 3 && !plant->displaced);
}

static void expect_failure(const char *cause)
{
    cr_assert_eq(await_reading(0), CT_READING_FAILED);
    ASSERT_CONTAINS(error.text, endpoint);
    ASSERT_CONTAINS(error.text, cause);
    cr_assert(x[0] == 0 && x[1] == 0);
    cr_assert_eq(plant->measure(plant, 1, x, &error), CT_READING_FAILED);
}

Test(socket_plant, a_state_of_the_wrong_size_fails)
{
    begin();
    say(MAT(3, 1, 1, 2, 3), "");
    expect_failure("a state of size 3, but plant.states is 2");
}

Test(socket_plant, nan_fails)
{
    begin();
    say(MAT(2, 1, 1, NAN), "");
    expect_failure("x2 is NaN");
}

Test(socket_plant, the_plants_own_error_is_passed_on)
{
    begin();
    say(MAT(2, 1, 1, 2), "motor at 100% heat");
    expect_failure("reported an error: motor at 100% heat");
}

Test(socket_plant, a_reply_in_another_format_fails)
{
    begin();
    zmq_send(server, "{\"x\": [1, 2]}", 13, 0);
    expect_failure("not a PlantReply");
}

Test(socket_plant, waiting_for_an_absent_plant_ends_at_the_timeout)
{
    open_plant(0.3, true);
    cr_assert_eq(plant->measure(plant, 0, x, &error), CT_READING_FAILED);
    expect_failure("had not answered for 0.3 s: no ZeroMQ REP socket is listening");
}

Test(socket_plant, a_mute_plant_fails_at_the_timeout)
{
    start_server();
    open_plant(2, false);
    expect_failure("connected, but stuck");
}

Test(socket_plant, a_signal_ends_the_wait)
{
    open_plant(1000, true);
    ct_signals_catch();
    raise(SIGTERM);
    cr_assert_eq(plant->measure(plant, 0, x, &error), CT_READING_NONE);
}
