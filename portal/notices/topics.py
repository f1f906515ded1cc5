from django.db import models
from django.utils.translation import gettext_lazy as _


class Topic(models.TextChoices):
    """Decides which of an organisation's contacts gets the mail."""

    GENERAL = "general", _("General")
    FINANCIAL = "financial", _("Financial")
    COMMERCIAL = "commercial", _("Commercial")
    OPERATIONAL = "operational", _("Operational")
