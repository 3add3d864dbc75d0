/* libcotrack as its users get it: installed, moved, and found by pkg-config or CMake. */
#include "expect.h"
#include "process.h"
#include "scratch.h"

#include <stdio.h>
#include <stdlib.h>

#define LIBRARY "prefix/" LIBDIR "/libcotrack.so"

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

Test(installed_library, the_example_builds_through_pkg_config)
{
    setenv("PKG_CONFIG_PATH", "prefix/" LIBDIR "/pkgconfig", 1);
    setenv("LD_LIBRARY_PATH", "prefix/" LIBDIR, 1);
    const char *script = "$1 $2 -std=c99 -pedantic \"$3\" $(pkg-config --cflags --libs cotrack)";
    RUN(0, "sh", "-c", script, "sh", COMPILER, USER_FLAGS, EXAMPLE("library/track.c"));
    expect_example(RUN(0, "./a.out"));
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
