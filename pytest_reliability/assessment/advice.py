"""Words on how to get draws, which the advice of several gate rules shares."""

UNTIL_COMMAND = "pytest --reliability-until=10m"
WAYS_TO_DRAW = (
    f"run {UNTIL_COMMAND}, which keeps drawing from Hypothesis tests and those that use the "
    "fresh_random fixture. Mark other tests that draw random input with @pytest.mark.fresh_input, "
    "and those whose cases are a sample of real use with @pytest.mark.sampled_inputs."
)
