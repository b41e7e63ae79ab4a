FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
ENV UV_PROJECT_ENVIRONMENT=/opt/healthweights
COPY pyproject.toml uv.lock ./
RUN uv sync --frozen --no-dev --no-install-project
COPY . .
RUN uv sync --frozen --no-dev --no-editable

FROM python:3.11-slim
# The fonts let figures show Chinese and Arabic state names.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-noto-cjk fonts-noto-core \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 healthweights
COPY --from=build /opt/healthweights /opt/healthweights
ENV PATH=/opt/healthweights/bin:$PATH HEALTHWEIGHTS_DATA_DIR=/home/healthweights/data PYTHONUNBUFFERED=1
USER healthweights
WORKDIR /home/healthweights
EXPOSE 8000
CMD ["healthweights", "serve", "--host", "0.0.0.0"]
