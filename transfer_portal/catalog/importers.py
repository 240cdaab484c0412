from transfer_portal.catalog.courses_upload import CourseMarksImporter
from transfer_portal.catalog.majors_upload import MajorsImporter
from transfer_portal.catalog.roster_upload import RosterImporter
from transfer_portal.uploads.importer import register

register(MajorsImporter)
register(RosterImporter)
register(CourseMarksImporter)
