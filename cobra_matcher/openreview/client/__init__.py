"""The connection: logins, timeouts, retries, and failures as sentences. Start at `login`."""
