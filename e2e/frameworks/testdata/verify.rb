# Devise's encryptor and Rails's has_secure_password.
require "json"
require "active_support/all"
require "active_model"
require "devise"
require "devise/encryptor"

class User
  include ActiveModel::Validations
  include ActiveModel::SecurePassword
  attr_accessor :password_digest
  has_secure_password
end

DeviseModel = Struct.new(:pepper)

matches = JSON.parse($stdin.read).map do |trial|
  if trial["library"] == "devise"
    Devise::Encryptor.compare(DeviseModel.new(trial["pepper"]), trial["hash"], trial["password"])
  else
    user = User.new
    user.password_digest = trial["hash"]
    user.authenticate(trial["password"]) == user
  end
end
puts JSON.generate(matches)
