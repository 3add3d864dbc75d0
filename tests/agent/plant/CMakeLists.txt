cotrack_test(test_plant SOURCES test_simulated_plant.c PRIVATE ct_plant)
