/* libcotrack in a program that has a BLAS and threads of its own. */
#include "expect.h"
#include "process.h"
#include "scratch.h"

#include <stdlib.h>
#include <unistd.h>

#define THREADED SYSTEM_LIBRARIES "/openblas-pthread"
#define SERIAL SYSTEM_LIBRARIES "/openblas-serial"

static void build(const char *blas_folder, const char *libraries)
{
    if (access(TEXT("%s/libblas.so.3", blas_folder), R_OK) != 0)
        cr_skip_test("%s is not installed", blas_folder);
    const char *script = "$1 $2 -pthread \"$3/tests/builds/learning_threads.c\" -I\"$3/library\" "
                         "-I\"$4\" -L\"$5\" -Wl,-rpath,\"$5\" -L\"$6\" $7 -lm";
    const char *library_folder = CT_BIN_DIR "/../lib";
    RUN(0, "sh", "-c", script, "sh", COMPILER, USER_FLAGS, SOURCE_DIR, BLAS_HEADERS, library_folder,
        blas_folder, libraries);
    setenv("LD_LIBRARY_PATH", blas_folder, 1); /* As if the system preferred it. */
    setenv("LD_BIND_NOW", "1", 1);
}

/* Returns the most threads that were in BLAS at once. */
static long expect_right_gains(const char *threads, const char *rounds)
{
    const process_t *run = RUN(0, "./a.out", threads, rounds);
    cr_assert_str_eq(process_out(run), "2 * 3 = 6, and 0 gains are wrong\n");
    return strtol(process_err(run), NULL, 10);
}

Test(host_blas, the_library_links_before_a_threaded_blas)
{
    build(THREADED, "-lcotrack -l:libblas.so.3");
    expect_right_gains("4", "5");
}

Test(host_blas, the_library_links_after_a_threaded_blas)
{
    build(THREADED, "-l:libblas.so.3 -lcotrack");
    expect_right_gains("4", "5");
}

Test(host_blas, four_threads_learn_at_once_on_a_serial_blas)
{
    build(SERIAL, "-lcotrack -l:libblas.so.3");
    cr_assert_eq(expect_right_gains("4", "20"), 1);
}

Test(host_blas, a_hundred_threads_share_a_threaded_blas_within_its_buffers)
{
    build(THREADED, "-lcotrack -l:libblas.so.3");
    setenv("OPENBLAS_NUM_THREADS", "1", 1); /* On a busy machine, its pool only spins. */
    long at_once = expect_right_gains("100", "1");
    cr_assert(at_once > 1 && at_once < 50, "%ld threads were in BLAS at once", at_once);
}

/* The run path of a library would choose the BLAS for the whole process. */
Test(host_blas, the_library_has_no_run_path_to_the_serial_blas)
{
    const char *library = CT_BIN_DIR "/../lib/libcotrack.so";
    cr_assert_null(strstr(process_out(RUN(0, "readelf", "-d", library)), "openblas-serial"));
}
