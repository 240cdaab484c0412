from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="ExportColumn",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField(unique=True)),
                ("key", models.CharField(max_length=30, unique=True)),
                ("header", models.CharField(max_length=100, verbose_name="Heading in the file")),
                ("text", models.CharField(blank=True, max_length=100, verbose_name="Fixed text")),
            ],
            options={
                "ordering": ["position"],
            },
        ),
    ]
