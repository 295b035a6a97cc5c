application: The Epic Stack
recognize: [Password.hash, Verification.charSet, Session.expirationDate]
accounts:
  table: User
  id: id
  email: email
  handle: username
  name: name?
  updated_at: updatedAt?
joins:
  - table: Password
    where: {userId: $id}
password:
  hash: Password.hash
  format: {function: bcrypt, cost: 10}
second_factor:
  - {table: Verification, where: {target: $id, type: 2fa}}
  - {table: Passkey?, where: {userId: $id}}
reset:
  - {delete: Session, where: {userId: $id}, ends: sessions}
  # The application's own pending reset. This table also holds authenticator keys.
  - {delete: Verification, where: {target: [$email, $handle], type: reset-password}}
  # A pending change of address.
  - {delete: Verification, where: {target: $id, type: change-email}}
