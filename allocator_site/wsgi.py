"""The WSGI application, loaded in full before the web server forks."""

import gc

from django.core.wsgi import get_wsgi_application
from django.urls import resolve

application = get_wsgi_application()
resolve("/")  # imports the views now, and not during the first request
gc.freeze()  # so that forked processes go on sharing these objects' pages
