"""Large neighbourhood search (LNS) over several slots, with a beam search to repair each."""
