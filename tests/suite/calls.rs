//! Every call between the functions of a program is a jump.
