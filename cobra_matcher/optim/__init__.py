"""The solver libraries behind small typed interfaces. Nothing else imports OR-Tools or HiGHS."""
