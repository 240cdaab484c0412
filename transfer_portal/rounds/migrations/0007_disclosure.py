from django.db import migrations, models


def shown_by(default: str) -> "models.CharField[str, str]":
    return models.CharField(
        choices=[
            ("code", "By receipt code alone"),
            ("name", "By name and student number, like those who transfer"),
        ],
        default=default,
        max_length=10,
        verbose_name="Unsuccessful applicants on public lists",
    )


class Migration(migrations.Migration):
    dependencies = [("rounds", "0006_review_and_assessment")]

    operations = [
        migrations.AddField(
            model_name="round",
            name="audit_files_open_to",
            field=models.CharField(
                choices=[("anyone", "Anyone"), ("signed-in", "Only people who are signed in")],
                default="anyone",
                max_length=10,
                verbose_name="Who can download the audit files",
            ),
        ),
        # Existing rounds keep showing names. Only new ones get codes.
        migrations.AddField(model_name="round", name="unsuccessful_shown_by", field=shown_by("name")),
        migrations.AlterField(model_name="round", name="unsuccessful_shown_by", field=shown_by("code")),
    ]
