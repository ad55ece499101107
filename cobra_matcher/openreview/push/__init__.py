"""Post an assignment to OpenReview as a proposal. Start at `command`."""
