"""Building blocks for models: tenant scoping that fails closed, and append-only tables."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

import pgtrigger
from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django_scopes import ScopedManager

M = TypeVar("M", bound=models.Model)

if TYPE_CHECKING:
    from django.db.models import Manager as _ByOrganisation
    from django.db.models import Manager as _ByOwner
    from django.db.models import Manager as _ByParty
    from django.db.models import Manager as _ByPrimaryKey
else:
    _ByOrganisation = type(ScopedManager(organisation="organisation"))
    _ByOwner = type(ScopedManager(owner="organisation"))
    _ByParty = type(ScopedManager(party="parties__has"))
    _ByPrimaryKey = type(ScopedManager(organisation="pk"))


class TenantManager(_ByOrganisation[M]):
    """Rows for their organisation and the platform. Raises outside a scope."""


class SealedManager(_ByOwner[M]):
    """Rows for their organisation alone: the platform's scope does not reach them."""


class PartiesManager(_ByParty[M]):
    """Rows for each of their parties, and the platform."""


class OrganisationManager(_ByPrimaryKey[M]):
    """For the tenant model itself."""


class TenantModel(models.Model):
    organisation = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, related_name="+"
    )

    objects: ClassVar[TenantManager[Self]] = TenantManager()

    class Meta:
        abstract = True


class SealedModel(models.Model):
    organisation = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, related_name="+"
    )

    objects: ClassVar[SealedManager[Self]] = SealedManager()

    class Meta:
        abstract = True


@ArrayField.register_lookup
class Has(models.Lookup):
    """`array__has=value`. django-scopes can only compare with a single value."""

    lookup_name = "has"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        array, parameters = self.process_lhs(compiler, connection)
        value, given = self.process_rhs(compiler, connection)
        return f"{array} @> ARRAY[{value}]::bigint[]", (*parameters, *given)


class PartiesModel(models.Model):
    """What has several owners, such as a contract. `parties` holds their organisations' ids."""

    parties = ArrayField(models.BigIntegerField())

    objects: ClassVar[PartiesManager[Self]] = PartiesManager()

    class Meta:
        abstract = True


def append_only() -> pgtrigger.Protect:
    """A trigger that refuses UPDATE and DELETE. A correction is a new row."""
    return pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)


def amount_field(**options: Any) -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(max_digits=20, decimal_places=2, **options)


def exact_field(**options: Any) -> "models.DecimalField[Decimal, Decimal]":
    """For an amount that is compared unrounded, such as a payment obligation with tax."""
    return models.DecimalField(max_digits=30, decimal_places=10, **options)


def rate_field(**options: Any) -> "models.DecimalField[Decimal, Decimal]":
    """A rate as a fraction: 0.17 is 17 %."""
    return models.DecimalField(max_digits=5, decimal_places=4, **options)
