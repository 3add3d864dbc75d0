cotrack_test(test_recording SOURCES test_recording.c PRIVATE ct_recording)
