#include "expect.h"
#include "process.h"

Test(commands, help_describes_the_one_that_it_is_given)
{
    ASSERT_CONTAINS(process_out(RUN(0, COTRACK, "help")), "Usage: cotrack COMMAND");
    ASSERT_CONTAINS(process_out(RUN(0, COTRACK, "help", "sweep")), "Usage: cotrack sweep SCENARIO");
}

Test(commands, a_misspelt_one_is_refused_with_the_nearest)
{
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "simlate")), "did you mean 'simulate'?");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "xyzzy")), "Try 'cotrack --help'");
}
