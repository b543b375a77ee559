"""The step that turns checked rows and options into ads with a price, a size and slots."""

from allocation.order.banners import check_banners
from allocation.order.order import Order, take_order

__all__ = ["Order", "check_banners", "take_order"]
