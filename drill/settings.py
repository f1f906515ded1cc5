"""Production's settings, but every job is queued twice."""

import os

from portal.settings import *  # noqa: F403
from portal.settings import DATABASES, Q_CLUSTER

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
TIELINE_REQUIRE_MFA = False
Q_CLUSTER |= {"broker_class": "drill.broker.Twice", "workers": 1}

if os.environ.get("TIELINE_DRILL_SHORT"):  # the same time-outs, but over sooner
    Q_CLUSTER |= {"timeout": 38, "retry": 40}
    DATABASES["default"]["OPTIONS"]["options"] = "-c idle_in_transaction_session_timeout=8s"
