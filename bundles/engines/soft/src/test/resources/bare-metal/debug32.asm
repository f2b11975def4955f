; Debugging in protected mode.
%include "harness.inc"
%include "breakpoints.inc"
end_of_cases
