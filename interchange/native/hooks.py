from django.utils.translation import gettext_lazy as _

from interchange.exchange import registry
from interchange.native import acknowledgement, linepack, schema
from portal.access import Permission
from portal.web import panels

registry.register(
    registry.Family(
        code="tieline",
        label="Tieline",
        namespaces=(schema.FAMILY,),
        read_header=acknowledgement.read_header,
        acknowledge=acknowledgement.acknowledge,
        incoming=(
            registry.Incoming(
                code="tieline.linepack",
                label=_("Linepack"),
                root="Linepack_Document",
                namespaces=(schema.NAMESPACE,),
                senders=(Permission.SELL,),
                readers=(Permission.FOLLOW_SALES,),
                handle=linepack.take,
            ),
        ),
    )
)
panels.add("linepack-upload", "interchange/native/panel.html", lambda request: {}, Permission.SELL)
