import gc
import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "billingsite.settings")
application = get_wsgi_application()
gc.freeze()  # what is loaded by now lives for good, so the collector need not walk it again
