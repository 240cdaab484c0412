FROM python:3.11-slim
WORKDIR /opt/transfer-portal
COPY requirements/runtime.lock requirements/
RUN pip install --no-cache-dir --no-deps --require-hashes -r requirements/runtime.lock
COPY . .
RUN pip install --no-cache-dir --no-deps . \
    && useradd --system --home-dir /var/lib/transfer-portal transfer-portal \
    && install -d -m 700 -o transfer-portal /var/lib/transfer-portal
USER transfer-portal
# Away from the source, so that the installed package is the one imported.
WORKDIR /var/lib/transfer-portal
ENV PORTAL_DATA_DIR=/var/lib/transfer-portal
CMD ["gunicorn", "--config", "/opt/transfer-portal/deploy/gunicorn.conf.py", "--bind", "0.0.0.0:8000"]
