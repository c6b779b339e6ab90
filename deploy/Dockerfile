FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY solver_core solver_core
COPY strongmatch strongmatch
COPY services services
COPY workers workers
RUN python -m venv /opt/strongmatch && /opt/strongmatch/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home strongmatch
COPY --from=build /opt/strongmatch /opt/strongmatch
ENV PATH=/opt/strongmatch/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/strongmatch
EXPOSE 8000
CMD ["strongmatch", "api", "--host", "0.0.0.0", "--port", "8000"]
