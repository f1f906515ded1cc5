FROM python:3.11-slim-bookworm

# The PostgreSQL client is for backups over TLS. It must be as new as the server.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core postgresql-client \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home tieline

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -rf /src

USER tieline
WORKDIR /home/tieline
ENV PYTHONUNBUFFERED=1
EXPOSE 8000
ENTRYPOINT ["tieline"]
CMD ["serve", "--host", "0.0.0.0"]
