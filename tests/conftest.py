import signal

from hypothesis import HealthCheck, settings

# A background job starts with Ctrl-C ignored, and so would each process that a test starts.
# A handler undoes both, since a new process inherits "ignore" but never a handler.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Seeded, and bounded by work instead of the clock.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.filter_too_much],
)
settings.load_profile("seeded")
