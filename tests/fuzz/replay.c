/* Runs a fuzz target on the files named, without libFuzzer. */
#include "fuzz.h"

#include <sys/stat.h>

int main(int argc, char **argv)
{
    REQUIRE(argc > 1);
    for (int i = 1; i < argc; i++) {
        fprintf(stderr, "%s\n", argv[i]);
        struct stat facts;
        FILE *file = fopen(argv[i], "rb");
        REQUIRE(file && fstat(fileno(file), &facts) == 0);
        size_t size = (size_t)facts.st_size;
        uint8_t *data = malloc(size ? size : 1);
        REQUIRE(data && fread(data, 1, size, file) == size);
        fclose(file);
        LLVMFuzzerTestOneInput(data, size);
        free(data);
    }
    return 0;
}
