; Debugging in 64-bit mode.
%define LONG_MODE
%include "harness.inc"
%include "breakpoints.inc"
end_of_cases
