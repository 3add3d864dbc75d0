/* The scenario's faults, in words and as spans of ticks, for the report. */
#ifndef CT_REPORT_FAULTS_H
#define CT_REPORT_FAULTS_H

#include "report_data.h"

void ct_report_add_faults(ct_report_t *self);

#endif
