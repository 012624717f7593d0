"""An invented cooperative to try the program on.

Every name, address and rider value in it is made up.
"""
