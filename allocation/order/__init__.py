"""Checked rows and options in; ads with a price, a size and slots to run in, out."""

from allocation.order.order import Order, check_banners, take_order

__all__ = ["Order", "check_banners", "take_order"]
