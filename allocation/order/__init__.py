"""The step that turns checked rows and options into ads with a price, a size and slots."""

from allocation.order.banners import check_banners
from allocation.order.earlier import Earlier, read_earlier
from allocation.order.order import Order, take_order

__all__ = ["Earlier", "Order", "check_banners", "read_earlier", "take_order"]
