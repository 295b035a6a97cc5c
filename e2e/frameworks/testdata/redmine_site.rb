# Debian's Redmine, with all its data in a folder of its own. It makes its tables and one user, and then serves.
require "fileutils"
require "json"
require "pathname"

REDMINE = "/usr/share/redmine"
SITE = JSON.parse($stdin.read)
FOLDER = Pathname(SITE["folder"])

FileUtils.mkdir_p(%w[config files log public tmp].map { |name| FOLDER + name })
database = {adapter: "sqlite3", database: SITE["database"], timeout: 60_000}
(FOLDER + "config/database.yml").write(JSON.generate(production: database))
(FOLDER + "config/secret_key.txt").write("only for this test")

# Bundler writes its lock beside the Gemfile, so that is ours too.
(FOLDER + "Gemfile").write(<<~GEMS)
  eval_gemfile "#{REDMINE}/Gemfile"
  gem "sqlite3" unless dependencies.any? { |each| each.name == "sqlite3" }
  gem "webrick"
GEMS
ENV["BUNDLE_GEMFILE"] = (FOLDER + "Gemfile").to_s
ENV["RAILS_ENV"] = "production"

# Debian keeps an instance's settings, log and files under Redmine.root.
module Redmine
  singleton_class.prepend(Module.new { def root = FOLDER })
end

require "#{REDMINE}/config/application"
# As for rake db:migrate, since there are no tables yet.
Rails.application.config.before_initialize { |app| app.config.eager_load = false }
Rails.application.initialize!

ActiveRecord::Migration.verbose = false
ActiveRecord::Base.connection.execute("PRAGMA synchronous = OFF")
ActiveRecord::MigrationContext.new("#{REDMINE}/db/migrate", ActiveRecord::SchemaMigration).migrate
ActiveRecord::Base.descendants.each(&:reset_column_information)

Setting.autologin = "7"
User.create!(login: SITE["login"], mail: SITE["email"], password: SITE["password"], firstname: "Ana", lastname: "Ruiz")

host, port = SITE["address"].split(":")
Rack::Handler.get("webrick").run(Rails.application, Host: host, Port: port, AccessLog: [])
