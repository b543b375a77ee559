"""The step that turns checked rows and options into ads with a price, a size and slots."""

from allocation.order.order import Order, check_banners, take_order

__all__ = ["Order", "check_banners", "take_order"]
