import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from surveyapp.processes import exit_with_parent

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "surveyapp.settings")
application = get_wsgi_application()
get_resolver().check()  # load the views now, not during the first respondent's request

if not (settings.REDIS_URL or settings.IS_WEB_PROCESS):
    # Under any other server, such as `manage.py runserver`, nobody else would run the jobs.
    from surveyapp.jobs.local import start_threads

    start_threads()
elif settings.IS_WEB_PROCESS:
    exit_with_parent()
