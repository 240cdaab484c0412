"""Every field that can hold text is either erased or known to be kept. A new one has to be placed here."""

from django.apps import apps
from django.db import models

from tests.privacy.test_after_erasure import erase_the_student

# Erasure changes or deletes these. Each needs a value in `Life`, which proves it below.
ERASED = {
    "accounts.UnsentForm": "content",
    "accounts.User": "email",
    "applications.Application": "statement phone",
    "applications.Version": "statement phone evidence replies",
    "assessments.Mark": "reason",
    "audit.Entry": "subject before after reason",
    "catalog.CourseMark": "code course term attempt mark",
    "catalog.Student": "email phone gender category subjects facts status",
    "core.Claim": "digest name",
    "jobs.Job": "message",
    "notices.Mail": "address subject body code_seed error",
    "notices.Notice": "body_zh body_en",
    "planning.Study": "basis_json",
    "publication.ChoiceResult": "explanation",
    "publication.Objection": "text evidence answer",
    "publication.Transfer": "revocation_reason",
    "rankings.RankingEntry": "marks total exclusion tied_at tie_gpa",
    "rankings.RankingList": "reopening_reason",
    "reviews.Review": "reason supplied",
    "rounds.Exemption": "reason",
    "sessions.Session": "session_key session_data",
    "uploads.Upload": "file_name digest plan_digest cautions header_choices answers options reason",
}
# Who a student is, what they chose and what came of it, and who did what. docs/retention.md says so.
KEPT_OF_A_PERSON = {
    "accounts.User": "password username name totp_secret",
    "applications.Application": "cohort route code",
    "applications.Choice": "to_cohort",
    "applications.Version": "major_ids route asked",
    "audit.Entry": "actor_login actor_name action subject_type subject_id",
    "catalog.Student": "number name cohort class_name login_name",
    "notices.Notice": "title_zh title_en link key",
    "publication.ListedApplicant": "number name cohort home home_en plan plan_en",
    "publication.Result": "code number name cohort to_cohort",
    "publication.Transfer": "from_cohort from_class to_cohort to_class",
    "reviews.Review": "unknowns",
    "rounds.Exemption": "cohort",
    "allocation.Run": "plan_numbers positions problem_json problem_fingerprint "
    "outcome_json outcome_fingerprint",
}
# The worker deletes these rows after a time of their own.
EXPIRING = {
    "accounts.ActivationCode": "digest batch",
    "accounts.Attempts": "account purpose address",
    "audit.Access": "event actor_login actor_name address subject path",
    "jobs.DeferredRequest": "address form title destination messages name subject",
}
# About no student, or written for the public.
IMPERSONAL = {
    "assessments.Scheme": "name tie_keys note",
    "assessments.Sitting": "room note",
    "assessments.Step": "name fact",
    "auth.Group": "name",
    "auth.Permission": "name codename",
    "catalog.College": "name name_en",
    "catalog.Major": "code name name_en",
    "catalog.RosterColumn": "name blank_means field",
    "contenttypes.ContentType": "app_label model",
    "core.University": "name name_en logo",
    "desks.DemoLogin": "part password",
    "jobs.Job": "kind language return_url",
    "notices.Breaker": "cause detail refused_domains",
    "planning.Scenario": "changes replaced reason",
    "planning.Study": "fingerprint result",
    "privacy.Erasure": "files",
    "privacy.Policy": "contact notice",
    "publication.Announcement": "reason shortening_reason contact",
    "publication.ApplicantList": "note fingerprint",
    "publication.MajorResult": "code name name_en college_name college_name_en out_parts",
    "publication.PlanResult": "engine_id name name_en major_ids college_name college_name_en cohorts "
    "receiving_cohort route by_position",
    "rankings.RankingList": "scoring",
    "rounds.AdmissionPlan": "cohorts receiving_cohort route materials questions",
    "rounds.Amendment": "plan_name before after reason",
    "rounds.EligibilityRule": "barred_categories required_subjects conditions note",
    "rounds.Round": "name name_en notice cohorts lottery_seed",
    "transfers.ExportColumn": "key header text",
    "uploads.Upload": "kind scope state_digest",
}
TEXTUAL = (models.CharField, models.TextField, models.JSONField, models.BinaryField, models.FileField)


def fields_in(table):
    return [(label, name) for label, names in table.items() for name in names.split()]


def test_every_text_field_is_erased_or_listed_as_kept():
    present = [
        (model._meta.label, field.name)
        for model in apps.get_models()
        for field in model._meta.concrete_fields
        if isinstance(field, TEXTUAL) and not field.choices
    ]
    listed = [one for table in (ERASED, KEPT_OF_A_PERSON, EXPIRING, IMPERSONAL) for one in fields_in(table)]
    assert set(present) - set(listed) == set(), "Erase these in privacy/erasure/, or list them as kept."
    assert sorted(listed) == sorted(present)


def test_every_field_listed_as_erased_is(life):
    def values():
        return {
            (label, name): list(apps.get_model(label).objects.order_by("pk").values_list("pk", name))
            for label, name in fields_in(ERASED)
        }

    life.fill_rare_fields()
    before = values()
    erase_the_student(life)
    after = values()
    assert [key for key, rows in before.items() if all(row in after[key] for row in rows)] == []
