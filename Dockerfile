FROM python:3.11-slim-bookworm AS build
WORKDIR /source
RUN python -m venv /opt/wayra
# The pinned libraries come first, so that a change to Wayra does not fetch them again.
COPY requirements.txt ./
RUN /opt/wayra/bin/pip install --no-cache-dir --require-hashes -r requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY wayra wayra
RUN /opt/wayra/bin/pip install --no-cache-dir ".[postgres,airvisual]"

FROM python:3.11-slim-bookworm
COPY --from=build /opt/wayra /opt/wayra
RUN useradd --uid 10001 --groups dialout --home-dir /var/lib/wayra --create-home wayra
ENV PATH=/opt/wayra/bin:$PATH PYTHONUNBUFFERED=1 MALLOC_ARENA_MAX=2
# Every command finds a wayra.toml that is mounted here.
WORKDIR /etc/wayra
USER 10001
ENTRYPOINT ["wayra"]
CMD ["run"]
