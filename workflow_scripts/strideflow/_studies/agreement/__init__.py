"""Does a sensor agree with the plate, or with another sensor?"""
