from django.db import models


class Mark(models.Model):
    text = models.CharField(max_length=20)
