#include "live_command.h"

#include <jansson.h>
#include <string.h>

void ct_live_command_append(ct_live_command_t *self, const char *bytes, size_t size)
{
    if (self->size + size <= sizeof self->body)
        memcpy(self->body + self->size, bytes, size);
    self->size += size;
}

static ct_status_t begin(const ct_live_command_t *self, ct_teller_t *teller, int64_t now_ns,
                         ct_error_t *error)
{
    if (self->size > sizeof self->body)
        return CT_FAIL(error, CT_ERR_INPUT, "the command is too long: the limit is %zu bytes",
                       sizeof self->body);
    json_t *json = json_loadb(self->body, self->size, JSON_REJECT_DUPLICATES, NULL);
    ct_tell_request_t request = {.reads_files = false};
    json_int_t within = 0;
    bool is_command = json_unpack(json, "{s?s s?s s?s s?I !}", "fault", &request.fault, "heal",
                                  &request.heal, "go_to", &request.go_to, "within", &within) == 0 &&
                      !!request.fault + !!request.heal + !!request.go_to == 1;
    request.within = within;
    ct_status_t status =
        is_command ? ct_teller_begin(teller, request, now_ns, error)
                   : CT_FAIL(error, CT_ERR_INPUT,
                             "expected a JSON object with the text of one fault, heal or go_to, "
                             "and for go_to a whole number `within`");
    json_decref(json);
    return status;
}

void ct_live_command_begin(ct_live_command_t *self, ct_teller_t *teller, int64_t now_ns)
{
    ct_status_t status = begin(self, teller, now_ns, &self->outcome.says);
    self->outcome.state = status == CT_OK ? CT_TELL_PENDING : CT_TELL_REFUSED;
}
