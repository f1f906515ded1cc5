from interchange.entsoe import acknowledgement, codes
from interchange.exchange import registry

registry.register(
    registry.Family(
        code="entsoe",
        label="ENTSO-E",
        namespaces=(codes.FAMILY,),
        read_header=acknowledgement.read_header,
        acknowledge=acknowledgement.acknowledge,
        default=True,
    )
)
