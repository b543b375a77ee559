"""The pages on which a list is submitted, asked about and edited."""
