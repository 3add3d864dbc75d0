/* libcotrack as its users get it: installed, moved, and found by pkg-config or CMake. */
#include "expect.h"
#include "process.h"
#include "scratch.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define LIBRARY "prefix/" LIBDIR "/libcotrack.so"
#define RELEASED CT_SOURCE_DIR "/tests/released/0.1/library"

static void install(void)
{
    const char *folder = CT_BIN_DIR "/../library";
    RUN(0, CMAKE, "--install", folder, "--prefix", scratch_path("elsewhere"));
    cr_assert_eq(rename(scratch_path("elsewhere"), scratch_path("prefix")), 0);
}

TestSuite(installed_library, .init = install);

/* K is from the Riccati equation, and the reference is cos(200 atan(0.28 / 0.96)). */
static void expect_example(const process_t *run)
{
    double reference = cos(200 * atan2(0.28, 0.96));
    cr_assert_str_eq(process_out(run), TEXT("K = [0.991514 0.936206]\ny = %.6f, reference = %.6f\n",
                                            reference, reference));
}

/* Makes ./a.out. `flags` come before pkg-config's, and may offer another header. */
static void compile(const char *source, const char *flags)
{
    setenv("PKG_CONFIG_PATH", "prefix/" LIBDIR "/pkgconfig", 1);
    setenv("LD_LIBRARY_PATH", "prefix/" LIBDIR, 1);
    const char *script = "$1 $2 -std=c99 -pedantic \"$3\" $(pkg-config --cflags --libs cotrack)";
    RUN(0, "sh", "-c", script, "sh", COMPILER, TEXT("%s %s", USER_FLAGS, flags), source);
}

Test(installed_library, the_example_builds_through_pkg_config)
{
    compile(EXAMPLE("library/track.c"), "");
    expect_example(RUN(0, "./a.out"));
}

/* For x+ = 2x + u, K is the golden ratio. */
Test(installed_library, the_example_that_resumes_explores_only_without_good_gains)
{
    const char *report = "explored for %d ticks; spectral radius 0.381966; y = 3.000000\n";
    compile(EXAMPLE("library/resume.c"), "");
    cr_assert_str_eq(process_out(RUN(0, "./a.out")), TEXT(report, 10));
    cr_assert_str_eq(process_out(RUN(0, "./a.out")), TEXT(report, 0));
    scratch_write("gains.bin", "K = 1.6");
    cr_assert_str_eq(process_out(RUN(0, "./a.out")), TEXT(report, 10));
}

static void expect_released_programs(const char *flags)
{
    const char *gains = "K 1.618034 P 4.236068 T 0.618034 X 1.000000 U -1.000000 u0 0.618034 "
                        "sampled 1 ''\n";
    compile(RELEASED "/track.c", flags);
    expect_example(RUN(0, "./a.out"));
    compile(RELEASED "/whole.c", flags);
    cr_assert_str_eq(process_out(RUN(0, "./a.out")),
                     TEXT("%srefused 1\n%stracking 1 y 4.000000\n", gains, gains));
}

Test(installed_library, the_first_releases_programs_compile_with_this_header)
{
    expect_released_programs("");
}

Test(installed_library, programs_compiled_with_the_first_releases_header_run)
{
    cr_assert_eq(symlink(RELEASED, scratch_path("released")), 0);
    expect_released_programs("-Ireleased");
    ASSERT_CONTAINS(process_out(RUN(0, "readelf", "-d", "a.out")), "[libcotrack.so.0]");
}

Test(installed_library, the_example_builds_through_cmake)
{
    RUN(0, CMAKE, "-S", EXAMPLE("library"), "-B", "tree", "-G", GENERATOR,
        TEXT("-DCMAKE_PREFIX_PATH=%s", scratch_path("prefix")),
        TEXT("-DCMAKE_C_COMPILER=%s", COMPILER), TEXT("-DCMAKE_C_FLAGS=%s", USER_FLAGS));
    RUN(0, CMAKE, "--build", "tree");
    expect_example(RUN(0, "tree/track"));
}

Test(installed_library, exports_only_its_header_and_needs_no_sockets_or_yaml)
{
    const char *library = LIBRARY, *header = scratch_read("prefix/include/cotrack/cotrack.h");
    char *symbols = TEXT("%s", process_out(RUN(0, "nm", "-Dj", "--defined-only", library)));
    ASSERT_CONTAINS(symbols, "cotrack_controller_step");
    for (char *name = strtok(symbols, "\n"); name; name = strtok(NULL, "\n")) {
        cr_assert(strncmp(name, "cotrack_", 8) == 0, "%s is exported", name);
        ASSERT_CONTAINS(header, TEXT("%s(", name));
    }

    const char *needs = process_out(RUN(0, "readelf", "-Wd", "--dyn-syms", library));
    ASSERT_CONTAINS(needs, "libopenblas");
    static const char *const unwanted[] = {"zmq",      "yaml",    "jansson",
                                           "protobuf", " socket", " fopen"};
    for (int i = 0; i < CT_COUNT(unwanted); i++)
        cr_assert_null(strstr(needs, unwanted[i]), "it needs %s", unwanted[i]);
}
