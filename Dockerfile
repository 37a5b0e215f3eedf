FROM python:3.11-slim

ENV PATH=/opt/stormtail/bin:$PATH \
    STORMTAIL_KERNEL_CACHE=/opt/kernels \
    STORMTAIL_DATA_DIR=/data \
    STORMTAIL_HOST=0.0.0.0

COPY pyproject.toml constraints.txt README.md /src/
COPY core /src/core
COPY service /src/service
COPY migrations /src/migrations
RUN python -m venv /opt/stormtail \
    && pip install --no-cache-dir -c /src/constraints.txt "/src[all]"
RUN useradd --create-home --uid 10001 stormtail \
    && install -d -o stormtail /data /opt/kernels

USER 10001
WORKDIR /data
# Compiled for the processor that builds the image; on another kind, the first start compiles again.
RUN stormtail compile

VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=300s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
# Give STORMTAIL_API_KEYS: the service refuses to listen beyond loopback without keys.
CMD ["stormtail", "serve"]
