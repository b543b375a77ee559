"""Beam search over skylines, which packs one banner."""
