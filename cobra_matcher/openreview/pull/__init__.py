"""Turn a venue on OpenReview into a venue folder. Start at `command`."""
