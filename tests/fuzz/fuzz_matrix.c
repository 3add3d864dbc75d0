/* A matrix, as typed or as saved in a file, in any encoding. */
#include "fuzz.h"

#include "decode.h"
#include "matrix_text.h"
#include "number.h"

#include <string.h>

/* Where a stream is cut into pieces makes no difference. */
static void decode_in_pieces(ct_arena_t *arena, const uint8_t *data, size_t size, const char *whole)
{
    char *text = CT_ARENA_NEW(arena, char, CT_DECODED_SIZE(size) + 1);
    REQUIRE(text);
    ct_decoder_t decoder = {0};
    size_t length = 0;
    for (size_t at = 0; at < size; at++)
        length += ct_decode(&decoder, text + length, data + at, 1, at + 1 == size);
    REQUIRE(length == strlen(whole) && memcmp(text, whole, length) == 0);
}

static void require_sound(ct_mat_t M)
{
    REQUIRE(M.rows >= 1 && M.cols >= 1 && ct_mat_is_finite(M));
    for (int i = 0; i < M.rows * M.cols; i++) {
        char text[CT_NUMBER_SIZE];
        double again;
        size_t length = ct_number_format(text, M.data[i]);
        REQUIRE(ct_number_parse(text, length, '.', &again) && again == M.data[i]);
        REQUIRE(strtod(text, NULL) == again);
    }
}

/* What we take for a number is the double that the C library takes it for. */
static void compare_with_strtod(const char *text)
{
    char *end;
    double ours, theirs = strtod(text, &end);
    if (ct_number_parse(text, (size_t)(end - text), '.', &ours))
        REQUIRE(ours == theirs);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    ct_arena_t arena = {0};
    ct_written_matrix_t matrix;
    ct_error_t error;
    char *text;
    if (ct_decode_all(&arena, "input", data, size, &text, &error) == CT_OK) {
        decode_in_pieces(&arena, data, size, text);
        compare_with_strtod(text);
        if (ct_matrix_parse(&arena, text, &matrix, &error) == CT_OK)
            require_sound(matrix.M);
        if (ct_matrix_parse_csv(&arena, text, &matrix, &error) == CT_OK)
            require_sound(matrix.M);
    }
    ct_arena_release(&arena);
    return 0;
}
