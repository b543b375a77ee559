"""The search that moves sold ads within their slots, to make room for ads that were left out."""
